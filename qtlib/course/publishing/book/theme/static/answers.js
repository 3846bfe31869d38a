// Reads a typed answer and judges it, as qtlib.practice does. The text is parsed, and never run.
// tests/browser/test_book_practice.py holds the two to the same verdicts, word for word.
"use strict";
const judge = (() => {
  const HOW = "Type a number such as 0.25 or 25%, or a calculation such as 2/3 or 1-exp(-2)";
  const LONGEST = 200;
  const REWRITES = [
    [/^.*[=≈~](?=.*[0-9e])|=$|€|\b(?:math|np)\./g, ""],
    [/[−‐-―]/g, "-"],
    [/[×·⋅∗]|(?<![a-z])x(?![a-z])/g, "*"],
    [/÷/g, "/"],
    [/\^/g, "**"],
    [/[\[{]/g, "("],
    [/[\]}]/g, ")"],
    [/√/g, " sqrt"],
    [/π/g, " pi"],
    [/per ?cent/g, "%"],
    [/(?<![a-z])hrs?\b/g, "hours"],
    [/(?<![a-z])ms\b/g, "milliseconds"],
    [/^ *([0-9]+) +([0-9]+\/[0-9]+)(?=[a-z ]*$)/g, "($1+$2)"],
    [/(?<=[0-9]) (?=[0-9]{3}(?![0-9]))/g, ""],
    [/(exp|sqrt|ln) *([0-9][0-9.,]*)(?![0-9.,(a-z!%]|\*\*)/g, "$1($2)"],
  ];
  const TOKEN = /((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?)\s*([%!]?)|([a-z]+)|(\*\*|\S)/gu;
  const THOUSANDS = /^-?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?$/;
  const CONSTANTS = new Map([["e", Math.E], ["pi", Math.PI]]);
  const FACTORS = [2, 3, 4, 5, 6, 7, 8, 10, 12, 24, 60, 100, 1000, 3600];
  const RELATIONS = [
    ["has the wrong sign", (x) => -x],
    ["is one minus the right answer: the chance of the opposite event", (x) => 1 - x],
    ["is one over the right answer, as when a rate is taken for a time", (x) => 1 / x],
    ["is the square of the right answer", Math.sqrt],
    ["is the square root of the right answer", (x) => x * x],
    ...FACTORS.flatMap((k) => [
      ["is too large by a constant factor", (x) => x / k],
      ["is too small by a constant factor", (x) => x * k],
    ]),
  ];
  const CLOSE =
    "It is close: within about 2%. Rounding along the way does that, as can a small term that is missing or wrong.";

  class Unreadable extends Error {}
  const refuse = (why) => {
    throw new Unreadable(why);
  };
  const garbled = () => refuse(`cannot be read. ${HOW}`);
  const unreal = () => refuse("takes a root, power or logarithm that has no real value");
  const finite = (x) => (Number.isNaN(x) ? unreal() : Number.isFinite(x) ? x : refuse("is too large a number"));
  const log = (x) => (x > 0 ? Math.log(x) : unreal());
  const FUNCTIONS = new Map([["exp", Math.exp], ["sqrt", Math.sqrt], ["ln", log], ["log", log]]);
  const factorial = (n) => (n % 1 ? garbled() : n ? finite(n * factorial(Math.min(n - 1, 171))) : 1);
  const SUFFIXES = { "": (x) => x, "%": (x) => x / 100, "!": factorial };
  const OPERATORS = {
    "+": (a, b) => a + b,
    "-": (a, b) => a - b,
    "*": (a, b) => a * b,
    "/": (a, b) => (b ? a / b : refuse("divides by zero")),
    "**": (a, b) => (a === 0 && b < 0 ? unreal() : a ** b),
  };

  function tokens(text) {
    const found = [];
    let afterValue = false;
    for (const [, number, suffix, name, sign] of text.matchAll(TOKEN)) {
      if (name && !FUNCTIONS.has(name) && !CONSTANTS.has(name)) refuse(`has the word \`${name}\`. ${HOW}`);
      if (sign && !["+", "-", "*", "/", "**", "(", ")"].includes(sign)) garbled();
      if (afterValue && (name || sign === "(")) found.push("*");
      found.push(number ? SUFFIXES[suffix](finite(Number(number))) : name || sign);
      afterValue = Boolean(number) || CONSTANTS.has(name) || sign === ")";
    }
    return found;
  }

  // Each rule returns a function, so that the whole text is read before anything is computed.
  function evaluate(text) {
    const rest = tokens(text);
    const take = (...signs) => signs.includes(rest[0]) && rest.shift();
    const join = (left, sign, right) => () => finite(OPERATORS[sign](left(), right()));
    const chain = (part, signs) => () => {
      let left = part();
      for (let sign; (sign = take(...signs)); ) left = join(left, sign, part());
      return left;
    };
    const sum = chain(chain(signed, ["*", "/"]), ["+", "-"]);

    function signed() {
      const sign = take("+", "-");
      const inner = sign ? signed() : atom();
      if (sign) return sign === "-" ? () => -inner() : inner;
      return take("**") ? join(inner, "**", signed()) : inner;
    }

    function atom() {
      const token = rest.shift();
      if (typeof token === "number") return () => token;
      if (CONSTANTS.has(token)) return () => CONSTANTS.get(token);
      if (token === "(") return bracketed();
      if (!FUNCTIONS.has(token)) garbled();
      const inner = take("(") ? bracketed() : garbled;
      return () => finite(FUNCTIONS.get(token)(inner()));
    }

    function bracketed() {
      const inner = rest[0] === ")" ? garbled : sum();
      return take(")") ? inner : garbled();
    }

    const whole = sum();
    return rest.length ? garbled() : whole();
  }

  function without(unit, text) {
    const last = /[ \/]*([a-z]+)\.?$/.exec(text);
    if (!last?.index || CONSTANTS.has(last[1])) return text;
    const stem = last[1].replace(/(.)s$/, "$1");
    if ([...unit.split(" "), "an", "per"].some((word) => word.startsWith(stem))) {
      return without(unit, text.slice(0, last.index));
    }
    if (["", "fraction"].includes(unit) || FUNCTIONS.has(stem)) return text;
    return refuse(`ends in \`${last[1]}\`. The unit is ${unit}: type just the number`);
  }

  function readings(typed, unit) {
    if ([...typed].length > LONGEST) refuse(`is over ${LONGEST} characters long. ${HOW}`);
    let text = typed.replace(/[⁺⁻⁰¹²³⁴-⁹]+/g, "^($&)").normalize("NFKC").toLowerCase().trim();
    for (const [pattern, meaning] of REWRITES) text = text.replace(pattern, meaning);
    text = without(unit.toLowerCase(), text.trim());
    if (!text) refuse(`is empty. ${HOW}`);
    let forms = [text.replace(/,(?=[0-9])/g, ".")];
    if (THOUSANDS.test(text)) {
      forms = [...forms.filter((form) => form.split(".").length === 2), text.replaceAll(",", "")];
    }
    return forms.map(evaluate);
  }

  // Two numbers match if their bins, each a tenth of the tolerance wide, are at most 11 apart.
  function matches([rtol, atol], a, b) {
    const bin = (x) => Math.round((10 * Math.asinh((x / atol) * rtol)) / Math.log1p(rtol) + 0.00123);
    return Math.abs(bin(a) - bin(b)) <= 11;
  }

  // As Python's format(x, ".6g").
  function brief(x) {
    const isTie = /^-?\d\.\d{4}[02468]50*e/.test(x.toExponential(60));
    const [digits, power] = (isTie ? x * (1 - 1e-12) : x).toExponential(5).split("e");
    if (power >= -4 && power < 6) return (Object.is(x, -0) ? "-" : "") + Number(`${digits}e${power}`);
    return `${Number(digits)}e${power[0]}${power.slice(1).padStart(2, "0")}`;
  }

  function explain({ answer, slips, must, ruler, near, exact }, value) {
    // A cause is named only if it gives this number to as many digits as were typed.
    const strict = exact && Number(value.toPrecision(5)) !== value ? exact : ruler;
    const slip = slips.find(([wrong]) => matches(strict, value, wrong))?.[1];
    if (slip) return /^(That|Those|These) /.test(slip) ? slip : `One mistake that gives this: ${slip}`;
    const relation = near && RELATIONS.find(([, undo]) => matches(strict, undo(value), answer));
    if (relation) return `It ${relation[0]}. ${must}`;
    return `${near && matches(near, value, answer) ? CLOSE : "Not right yet."} ${must}`;
  }

  return (problem, typed) => {
    try {
      const values = readings(typed, problem.unit);
      const value = values.find((x) => matches(problem.ruler, x, problem.answer));
      if (value !== undefined) return { right: true, message: `${brief(value)} is right.`, value };
      return { right: false, message: `You have ${brief(values[0])}. ${explain(problem, values[0])}`, value: values[0] };
    } catch (fault) {
      if (!(fault instanceof Unreadable)) throw fault;
      return { right: false, message: `Your answer ${fault.message}.`, value: null };
    }
  };
})();
