// The practice at the end of a lecture. A kind's problems are fetched when it is first chosen.
"use strict";
document.querySelectorAll(".practice").forEach((box) => {
  const [kinds, question, form, input, unit, verdict, help, tally] =
    ["select", ".question", "form", "input", ".unit", ".verdict", ".help", ".tally"]
      .map((selector) => box.querySelector(selector));
  const mixed = Boolean(kinds.closest("details")); // revision, in no order
  const STORE = "qtlib practice";
  const fetched = new Map();
  let records = {}; // for each kind: the problem that is up, and how the first tries went
  let problem = null;
  let counted, helped;

  const record = () => (records[kinds.value] ??= { at: 0, tried: 0, right: 0 });

  // A browser may refuse storage; progress then lasts as long as the page.
  function recall() {
    try {
      records = { ...records, ...JSON.parse(localStorage.getItem(STORE)) };
    } catch {}
  }

  function change(edit) {
    recall();
    edit(record());
    try {
      localStorage.setItem(STORE, JSON.stringify(records));
    } catch {}
    const { tried, right } = record();
    tally.textContent = tried ? `Right at the first try, with no help: ${right} of ${tried} of this kind.` : "";
  }

  function problems(kind) {
    if (!fetched.has(kind)) {
      const script = document.createElement("script");
      script.src = `${box.dataset.problems}${kind}.js`;
      fetched.set(kind, new Promise((resolve) => (script.onload = script.onerror = () => resolve(script.problems))));
      document.head.append(script);
    }
    return fetched.get(kind);
  }

  async function ask() {
    const kind = kinds.value;
    problem = null;
    const all = await problems(kind);
    if (kind !== kinds.value) return;
    input.value = verdict.textContent = help.textContent = unit.textContent = "";
    if (!all) {
      fetched.delete(kind);
      question.textContent = "The problems did not load. Check your connection, and press “Another like this”.";
      return;
    }
    change(() => {});
    const at = record().at % all.length;
    problem = all[at];
    counted = helped = false;
    question.innerHTML = problem.text.replace("<p>", `<p><strong>Problem ${at + 1} of ${all.length}.</strong> `);
    unit.textContent = problem.unit === "fraction" ? "as a fraction" : problem.unit;
  }

  // Only the first try counts, and a problem that has been tried is not asked again at once.
  function count(right) {
    if (counted) return;
    counted = true;
    change((kind) => Object.assign(kind, { at: kind.at + 1, tried: kind.tried + 1, right: kind.right + right }));
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (!problem) return;
    const { right, message, value } = judge(problem, input.value);
    const sign = value === null ? "" : right ? "✓ " : "✗ ";
    verdict.textContent = sign + message.replace(/`([^`]*)`/g, "“$1”");
    verdict.dataset.right = value === null ? "" : right;
    if (value !== null) count(right && !helped);
  });

  const actions = {
    hint() {
      helped = true;
      if (problem) help.innerHTML = problem.hint.replace("<p>", "<p><strong>Hint.</strong> ");
    },
    solution() {
      if (!problem) return;
      count(false);
      help.innerHTML = problem.solution;
    },
    another() {
      if (problem && !counted) change((kind) => (kind.at += 1));
      ask();
    },
    next() {
      const step = mixed ? 1 + Math.floor(Math.random() * (kinds.length - 1)) : 1;
      kinds.selectedIndex = (kinds.selectedIndex + step) % kinds.length;
      ask();
    },
  };
  box.querySelectorAll("button[name]").forEach((button) => button.addEventListener("click", actions[button.name]));
  kinds.addEventListener("change", ask);
  // A cited result opens beside the problem, which would otherwise be lost.
  help.addEventListener("click", (event) => event.target.closest("a")?.setAttribute("target", "_blank"));

  const watcher = new IntersectionObserver((entries) => {
    if (!entries.some((entry) => entry.isIntersecting)) return;
    watcher.disconnect();
    if (mixed) actions.next();
    else ask();
  }, { rootMargin: "300px" });
  watcher.observe(box);
});
