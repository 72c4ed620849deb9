berths:
  - $for boat, n in boats:
      - berth: ${n}
        $if boat.draft > 2:
          quay: deep
        $else:
          quay: shallow
