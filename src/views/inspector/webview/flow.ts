// Caller → file → result, with the caller's what-if controls.
import type { Card, Flow, Tone } from "../page";
import { button, checkbox, element, fields, select, send } from "./dom";

export function drawFlow(flow: Flow, tone: Tone): HTMLElement {
  const card = (name: string, { title, fields: list }: Card, style = ""): HTMLElement =>
    frame(name, style, element("h3", {}, title), fields(list));
  return element(
    "div",
    { class: "flow" },
    drawCaller(flow),
    arrow("executes"),
    card("File", flow.file),
    arrow("gives"),
    card("Result", flow.result, `result ${tone}`),
  );
}

const frame = (name: string, style: string, ...content: (HTMLElement | undefined)[]): HTMLElement =>
  element("section", { class: `card ${style}`, "aria-label": name }, element("h2", {}, name), ...content);

const arrow = (word: string): HTMLElement => element("div", { class: "arrow", "aria-hidden": "true" }, word);

function drawCaller({ callers, user, caller, switches, reset }: Flow): HTMLElement {
  const userInput = element("input", { type: "text", "aria-label": "User", "data-key": "user", spellcheck: "false" });
  userInput.value = user;
  userInput.onchange = () => send({ type: "user", user: userInput.value });

  const boxes = switches.map(({ name, label, hint, isOn }) =>
    element(
      "label",
      { title: hint },
      checkbox({ "data-key": name }, isOn, (wanted) => send({ type: "switch", name, isOn: wanted })),
      label,
    ),
  );
  return frame(
    "Caller",
    "caller",
    select("Caller", callers, (value) => send({ type: "caller", value })),
    fields([["User", userInput], ...caller]),
    element("div", { class: "switches" }, ...boxes),
    reset && button(reset, "link reset"),
  );
}
