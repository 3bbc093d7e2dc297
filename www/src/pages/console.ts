import { type Desk, enter } from "../console/desk";
import { editorView } from "../console/editor";
import { membersView } from "../console/members";
import { roundsView } from "../console/rounds";
import "../styles/console.css";
import { Activity } from "../ui/activity";
import { type Child, byId, fill, h } from "../ui/dom";
import { notice, paragraph } from "../ui/parts";
import { codeOf, messageOf } from "../ui/problem";

const HOW_TO_ENTER = [
  "On the center's machine, run ",
  h("code", {}, "tpdm center console"),
  " and open the link that it prints.",
];

async function leave(desk: Desk): Promise<Child> {
  await desk.leave();
  return paragraph(HOW_TO_ENTER);
}

const VIEWS = new Map<string, [title: string, render: (desk: Desk) => Child | Promise<Child>]>([
  ["rounds", ["Rounds", roundsView]],
  ["new", ["New round", editorView]],
  ["members", ["Members", membersView]],
  ["leave", ["Signed out", leave]],
]);

async function show(): Promise<void> {
  const asked = new URLSearchParams(location.search).get("view") ?? "";
  const name = VIEWS.has(asked) ? asked : "rounds";
  const [[title, render] = ["", leave], view, loading] = [VIEWS.get(name), byId("view"), new Activity()];
  document.querySelector(`nav a[href="?view=${name}"]`)?.setAttribute("aria-current", "page");
  fill(byId("heading"), h("h1", {}, title));
  fill(view, loading.element);
  await loading.run({ label: "Connecting to the center…" }, async () => {
    try {
      fill(view, await render(await enter()));
    } catch (thrown) {
      if (codeOf(thrown) !== "unauthorized") throw thrown;
      fill(
        view,
        notice(
          "warning",
          "This is for the center's operator",
          paragraph(HOW_TO_ENTER),
          h("p", { class: "hint" }, messageOf(thrown)),
        ),
      );
    }
  });
}

addEventListener("hashchange", () => {
  if (location.hash.includes("code=")) void show();
});
void show();
