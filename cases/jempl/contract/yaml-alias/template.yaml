bow: &lamp
  colour: ${tint}
stern: *lamp
