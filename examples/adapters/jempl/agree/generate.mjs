// Makes templates from a seed. What it renders stays clear of the package's known failures; it
// puts those forms in branches that are never taken, where they still count for the AST.

/** @typedef {import("./readme.mjs").Example} Example */

/**
 * @typedef {object} Place
 * @property {number} depth Levels of nesting left.
 * @property {string[]} loops The suffixes of the loop variables in reach: `row0` and `at0` have "0".
 * @property {boolean} hasPaths Whether `#{…}` may be used.
 * @property {boolean} hasPartials
 */

const WORDS = ["elm", "Oak", "ash tree", "", "7", "0", "žluť", "🌲"];
const COMPARISONS = { eq: "==", neq: "!=", gt: ">", gte: ">=", lt: "<", lte: "<=" };
const FAULTS = [
  "${count + 1}",
  "${flag || word}",
  "${absent(count)}",
  "${add(word, 1)}",
  "#{rows[0]}",
  "#{word}",
  { $else: {} },
  { "$if count === 1": {} },
  { "$if count * 2": {} },
  { "$if word + 1": {} },
  { "$for row in rows": [1] },
  { $when: { eq: [1] } },
  { $partial: "absent" },
  { $partial: 3 },
  [{ "$for row of rows": [1] }],
  [{ "$for row in word": [1] }],
  [{ $each: "row in rows" }],
];

class Generator {
  /** @param {number} seed */
  constructor(seed) {
    this.state = seed;
    this.keysMade = 0;
  }

  /** @type {(bound: number) => number} */
  below(bound) {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * bound);
  }

  /** @type {<T>(choices: T[]) => T} */
  pick(choices) {
    return choices[this.below(choices.length)];
  }

  /** @type {<T>(...makers: (() => T)[]) => T} */
  either(...makers) {
    return this.pick(makers)();
  }

  /** @type {<T>(least: number, most: number, make: () => T) => T[]} */
  several(least, most, make) {
    return Array.from({ length: least + this.below(most - least + 1) }, make);
  }

  /** @returns {Record<string, unknown>} */
  data() {
    const number = () => this.pick([0, 1, 2, 3, 7, -4, 2.5, 1e21, 1e-7]);
    const cell = () => ({ size: number(), label: this.pick(WORDS), open: this.pick([true, false]) });
    return {
      count: number(),
      word: this.pick(WORDS),
      flag: this.pick([true, false]),
      nothing: null,
      "odd-name:x@y": number(),
      numbers: this.several(0, 4, number),
      box: { inner: cell() },
      rows: this.several(0, 3, () => ({ ...cell(), cells: this.several(0, 2, cell) })),
    };
  }

  /** @type {(place: Place) => string} */
  numberPath({ loops }) {
    const local = loops.flatMap((loop) => [`row${loop}.size`, `at${loop}`]);
    return this.pick(["count", "odd-name:x@y", "box.inner.size", "numbers.length", ...local, ...local]);
  }

  /** @type {(place: Place) => string} */
  anyPath(place) {
    const local = place.loops.flatMap((loop) => [`row${loop}.label`, `row${loop}.open`]);
    const rare = ["nothing", "absent", "box.absent.deep", "numbers", "numbers[1]", "rows[0].label", "box['inner']"];
    return this.pick([this.numberPath(place), "word", "flag", this.pick(rare), ...local]);
  }

  /** @type {(place: Place) => string} */
  number(place) {
    return this.either(
      () => this.numberPath(place),
      () => this.numberPath(place),
      () => this.pick(["0", "2", "-3", "1.5"]),
      () => `${this.pick(["add", "multiply"])}(${this.number(place)}, ${this.numberPath(place)} - 1)`,
    );
  }

  /** @type {(place: Place, depth?: number) => string} */
  condition(place, depth = 2) {
    const sum = () => this.several(0, 2, () => this.pick([" + ", " - "]) + this.number(place)).join("");
    const operand = () => this.pick([this.anyPath(place), `"${this.pick(WORDS)}"`, "null", "true", "1"]);
    const comparison = this.pick(Object.values(COMPARISONS));
    const inner = () => this.condition(place, depth - 1);
    const simple = [
      () => this.pick(["", "!"]) + this.anyPath(place),
      () => `${this.number(place)}${sum()} ${comparison} ${this.number(place)}`,
      () => `${operand()} ${comparison} ${operand()}`,
      () => `${operand()} in numbers`,
      () => `isEven(${this.number(place)})`,
    ];
    const compound = [() => `${inner()} && ${inner()}`, () => `${inner()} || ${inner()}`, () => `!(${inner()})`];
    return this.either(...simple, ...(depth > 0 ? compound : []));
  }

  /** @type {(place: Place, depth?: number) => unknown} */
  jsonCondition(place, depth = 2) {
    const number = () => ({ var: this.numberPath(place) });
    const inner = () => this.jsonCondition(place, depth - 1);
    /** @type {(() => unknown)[]} */
    const simple = [
      () => this.pick([true, false, { var: this.anyPath(place) }]),
      () => ({ [this.pick(Object.keys(COMPARISONS))]: [{ [this.pick(["add", "sub"])]: [number(), 1] }, number()] }),
      () => ({ in: [number(), { literal: [0, 2, "7"] }] }),
      () => ({ call: "isEven", args: [number()] }),
    ];
    const compound = [() => ({ not: inner() }), () => ({ [this.pick(["all", "any"])]: this.several(1, 3, inner) })];
    return this.either(...simple, ...(depth > 0 ? compound : []));
  }

  /** @type {(place: Place) => {$when: unknown}} */
  when(place) {
    return { $when: this.below(2) ? this.condition(place) : this.jsonCondition(place) };
  }

  /** @type {(place: Place) => string} */
  text(place) {
    const paths = place.hasPaths ? place.loops.flatMap((loop) => [`row${loop}`, `row${loop}.size`, `at${loop}`]) : [];
    const call = () => this.pick([`add(${this.number(place)}, 1)`, "capitalize(word)", "pair('a, b', flag)"]);
    const part = () =>
      this.either(
        () => this.pick([...WORDS, "$", "# ", "\\${word}", "\\#{row0}", "\\\\${count}"]),
        () => `\${${this.anyPath(place)}}`,
        () => `\${ ${call()} }`,
        () => (paths.length > 0 ? `#{${this.pick(paths)}}` : "${uppercase(word)}"),
      );
    return this.several(1, 3, part).join("");
  }

  /** @type {(place: Place) => unknown} */
  value(place) {
    const inner = { ...place, depth: place.depth - 1 };
    if (this.below(150) === 0) return this.pick(FAULTS);
    /** @type {(() => unknown)[]} */
    const leaves = [() => this.text(place), () => this.pick([null, true, 12, -0.5, [], {}, this.text(place)])];
    const nested = [() => this.object(inner), () => this.several(1, 3, () => this.item(inner))];
    return this.either(...leaves, ...(place.depth > 0 ? nested : []));
  }

  /** @type {(place: Place) => Record<string, unknown>} */
  object(place) {
    const key = () => `key${this.keysMade++}`;
    const member = () =>
      this.either(
        () => ({ [key()]: this.value(place) }),
        () => ({ [`${key()} \${${this.anyPath(place)}}`]: this.text(place) }),
        () => ({ [key()]: place.hasPartials ? this.partial(place) : this.value(place) }),
      );
    const chain = place.depth > 0 && this.below(2) ? this.chain(place, "") : {};
    return Object.assign({ [key()]: this.value(place) }, chain, ...this.several(0, 2, member));
  }

  /** @type {(place: Place, id: string) => Record<string, unknown>} */
  chain(place, id) {
    const first = this.condition(place);
    // The package does not resolve an `$if` in a branch of `$if VARIABLE` and `$else`.
    const isVariable = !/[ !(]/.test(first);
    const body = () => this.object({ ...place, depth: isVariable ? 0 : place.depth - 1 });
    return Object.fromEntries([
      [`$if${id} ${first}`, body()],
      ...this.several(0, 2, () => [`$elif${id} ${this.condition(place)}`, body()]),
      ...this.several(0, 1, () => [`$else${id}`, body()]),
    ]);
  }

  /** @type {(place: Place) => Record<string, unknown>} */
  partial(place) {
    const inline = [{}, { word: this.pick(WORDS) }, { count: `\${${this.numberPath(place)}}`, $$price: 5 }];
    return { $partial: this.pick(["first", "second"]), ...this.pick(inline) };
  }

  /** @type {(place: Place) => unknown} */
  item(place) {
    return this.either(
      () => this.value(place),
      () => ({ ...this.when(place), ...(place.hasPartials && this.below(3) === 0 ? this.partial(place) : this.object(place)) }),
      () => this.chain(place, ""),
      () => this.loop(place),
      () => this.loop(place),
    );
  }

  /** @type {(place: Place) => Record<string, unknown>} */
  loop(place) {
    const suffix = String(place.loops.length);
    const iterables = ["rows", "rows", "take(sortBy(rows, 'size'), 2)", 'filterBy(rows, "open", true)'];
    const header = `row${suffix}, at${suffix} in ${suffix === "1" ? "row0.cells" : this.pick(iterables)}`;
    const inside = { ...place, loops: [...place.loops, suffix] };
    return this.either(
      () => ({ [`${this.pick(["$for", "$for:nested"])} ${header}`]: [this.object(inside)] }),
      () => ({ [`$for ${header}`]: [`<${this.text(inside)}>`] }),
      () => ({ $each: header, ...this.object({ ...inside, hasPaths: false }) }),
    );
  }

  /** @type {(name: string) => Example} */
  example(name) {
    const root = { depth: 3, loops: [], hasPaths: true, hasPartials: true };
    const shallow = { ...root, depth: 1 };
    const parsedOnly = {
      ...this.chain(shallow, this.pick(["#1", "#b"])),
      list: [{ "$for row in rows": this.several(0, 3, () => this.item(shallow)) }],
      filtered: [{ $each: "row in rows", ...this.when(shallow), path: "#{row}" }],
    };
    const template = {
      ...this.object(root),
      guarded: { ...this.when(root), ...this.object(shallow) },
      ...(this.below(4) === 0 ? { "$if false": parsedOnly } : {}),
    };
    const partial = () => ({ price: "${$price}", ...this.object({ ...shallow, hasPartials: false }) });
    return { name, template, data: this.data(), partials: { first: partial(), second: partial() } };
  }
}

/** @type {(count: number, seed: number) => Example[]} */
export function generatedExamples(count, seed) {
  const generator = new Generator(seed);
  return Array.from({ length: count }, (_, at) => generator.example(`template ${at + 1} of seed ${seed}`));
}
