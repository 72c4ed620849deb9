// The functions that every executor under test provides, as docs/jempl.md defines them.
// The package has `now` built in.

/** @typedef {(value: any) => boolean} Check */

/** @type {Check} */
const number = (value) => typeof value === "number";
/** @type {Check} */
const string = (value) => typeof value === "string";
/** @type {Check} */
const present = (value) => value !== undefined;
const array = Array.isArray;

/**
 * @param {Check[]} checks One for each argument.
 * @param {(...args: any[]) => unknown} body
 * @returns {(...args: unknown[]) => unknown}
 */
function taking(checks, body) {
  return (...args) => {
    if (args.length !== checks.length || !checks.every((check, at) => check(args[at]))) {
      throw new TypeError(`a function cannot take the arguments ${JSON.stringify(args)}`);
    }
    return body(...args);
  };
}

/** @type {(item: any, key: string) => any} */
const field = (item, key) =>
  item !== null && typeof item === "object" && !array(item) && Object.hasOwn(item, key) ? item[key] : undefined;

/** @type {(text: string) => string} */
const upper = (text) => text.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
/** @type {(text: string) => string} */
const lower = (text) => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

/** @type {(items: unknown[], key: string) => unknown[]} */
function sortBy(items, key) {
  if (!items.every((item) => number(field(item, key)))) {
    throw new TypeError(`sortBy needs a number under "${key}" in each item`);
  }
  return items.toSorted((left, right) => field(right, key) - field(left, key));
}

/** @type {(items: unknown[], key: string, wanted: unknown) => unknown[]} */
const filterBy = (items, key, wanted) => items.filter((item) => present(wanted) && field(item, key) === wanted);

export const functions = {
  add: taking([number, number], (left, right) => left + right),
  multiply: taking([number, number], (left, right) => left * right),
  isEven: taking([number], (value) => value % 2 === 0),
  uppercase: taking([string], upper),
  capitalize: taking([string], (text) => upper(text.slice(0, 1)) + lower(text.slice(1))),
  pair: taking([present, present], (first, second) => ({ first, second })),
  take: taking([array, (count) => number(count) && count >= 0], (items, count) => items.slice(0, count)),
  sortBy: taking([array, string], sortBy),
  filterBy: taking([array, string, () => true], filterBy),
};
