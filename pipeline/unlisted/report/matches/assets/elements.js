// Building blocks of both pages. Values reach a page only as text nodes, never as markup.

const DATA = JSON.parse(document.getElementById("data").textContent);

const byId = (id) => document.getElementById(id);

/** `element("td.quiet", "text")`, or `element("button", {onclick}, "text")`. */
function element(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  if (children[0]?.constructor === Object) Object.assign(made, children.shift());
  return fill(made, ...children);
}

function fill(parent, ...children) {
  parent.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return parent;
}

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const TENTHS = new Intl.NumberFormat("en", { minimumFractionDigits: 1, maximumFractionDigits: 1 });
const whole = (value) => (Number.isFinite(value) ? WHOLE.format(value) : "–");
const tenths = (value) => (Number.isFinite(value) ? TENTHS.format(value) : "–");
const percent = (share) => (Number.isFinite(share) ? `${whole(share * 100)}%` : "–");
const range = ({ lower, upper }) =>
  lower === null ? "not known" : `${whole(lower)} ${upper === null ? "or more" : `to ${whole(upper)}`}`;
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const sum = (values) => values.reduce((total, value) => total + (value ?? 0), 0);

/** Rounding must not turn a doubt into a certainty. */
function chance(probability) {
  if (probability > 0.99 && probability < 1) return ">99%";
  return probability > 0 && probability < 0.01 ? "<1%" : percent(probability);
}

function placeName({ state, year }) {
  return [state, year].filter((part) => part !== "all").join(", ") || "All records";
}

/** Offers each distinct value, after "All", and keeps the choice if it is still there. */
function offer(select, values) {
  const chosen = select.value;
  const distinct = [...new Set(values)].sort();
  fill(select, new Option("All", ""), distinct.map((value) => new Option(value, value)));
  select.value = distinct.includes(chosen) ? chosen : "";
  select.closest("label").hidden = distinct.join() === "all";
}
