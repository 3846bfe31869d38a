// The Formgrader's boxes for scores and comments, and a way on that waits until they are saved.
"use strict";

const trouble = document.getElementById("trouble");
const views = [];
let requests = 0, queue = Promise.resolve(), leaving = false;

// One request at a time, or an earlier mark could arrive last and stand.
const send = Backbone.sync;
Backbone.sync = (method, model, options) => {
  const attrs = model.toJSON();
  requests++;
  queue = queue
    .then(() => send(method, model, { ...options, attrs, timeout: 30000 }))
    .then(
      (reply) => (model.saved = reply),
      (reply) => {
        trouble.hidden = false;
        trouble.textContent = reply.status === 404
          ? "Not saved: this submission has been graded again. Reload the page."
          : "Not saved. Keep this page open, see that `qtlib mark` is running, and move on again.";
      },
    )
    .then(() => requests--);
};

// Not by id alone: a heading in a student's text has one too.
const boxCalled = (id) => document.querySelector(`.tabbable[id="${CSS.escape(id)}"]`);

function connect(View, model, id, fields) {
  const cell = boxCalled(id)?.closest(".nbgrader_cell");
  if (!cell) return;
  const boxes = Object.entries(fields).map(([key, kind]) => [key, cell.querySelector(kind)]);
  const Careful = View.extend({
    // The Formgrader would turn a mistyped 25 into full marks.
    save() {
      if (boxes.every(([, box]) => box.reportValidity())) View.prototype.save.call(this);
    },
    isSaved: () => boxes.every(([key, box]) => {
      const saved = model.saved[key] ?? "";
      const isNumber = box.type === "number" && box.value !== "";
      return box.validity.valid && (isNumber ? box.valueAsNumber : box.value) === saved;
    }),
  });
  model.saved = model.toJSON();
  // Only what is typed or clicked changes a box. A late reply would undo newer typing.
  model.parse = () => ({});
  views.push(new Careful({ model, el: cell }));
}

for (const row of marking.grades) {
  connect(GradeUI, new Grade(row), row.name, { manual_score: ".score", extra_credit: ".extra-credit" });
  $(boxCalled(row.name)).attr({ max: row.max_score, "aria-label": "Points" });
}
for (const row of marking.comments) {
  connect(CommentUI, new Comment(row), `${row.name}-comment`, { manual_comment: ".comment" });
}
$(".score, .extra-credit").attr({ min: 0, step: "any" });
$(".extra-credit").attr("aria-label", "Extra credit");
$(".comment").attr({ "aria-label": "Comment", placeholder: "A comment for the student" });

const isSaved = () => !requests && views.every((view) => view.isSaved());

async function leave(go) {
  if (leaving) return;
  leaving = trouble.hidden = true;
  for (const view of views) if (!view.isSaved()) view.save();
  const boxes = $(".tabbable").prop("readOnly", true);
  while (requests) await queue;
  if (isSaved()) return go();
  leaving = false;
  boxes.prop("readOnly", false);
  boxes.get().every((box) => box.reportValidity());
}

const next = () => leave(() => location.assign(document.getElementById("next").href));
const back = () => leave(() => history.back());
const isFirst = !document.referrer.startsWith(location.origin) || history.length < 2;
$("#back").on("click", back).prop("disabled", isFirst);
$("nav a").on("click", function (event) {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return; // It opens elsewhere.
  event.preventDefault();
  leave(() => location.assign(this.href));
});
document.addEventListener("keydown", (event) => {
  const control = event.ctrlKey || event.metaKey;
  const enter = event.key === "Enter" && (control || event.target.type === "number");
  const move = enter || (control && event.key === ".") ? next
    : control && event.key === "," && !isFirst ? back : null;
  if (!move) return;
  event.preventDefault();
  if (!event.repeat) move();
});
// The wheel changes the number in a box that has the focus.
$(".score, .extra-credit").on("wheel", function () { this.blur(); });
addEventListener("beforeunload", (event) => isSaved() || event.preventDefault());
addEventListener("pageshow", (event) => event.persisted && location.reload());

const score = boxCalled(marking.question);
score.closest(".nbgrader_cell").scrollIntoView({ block: "nearest" });
score.focus();
score.select();
