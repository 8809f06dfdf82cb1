// The surveys on this device.
import { askToConfirm } from "./dialog.js";
import { button, el, fill } from "./dom.js";
import { surveyName, timeLabel } from "./labels.js";
import { LocalSurvey } from "./local-survey.js";
import { entryCount } from "./outbox.js";
import { listStoredSurveys, removeStoredSurvey, surveyKey } from "./storage.js";
import { Sync } from "./sync.js";

export function showPage(root, heading, ...children) {
  fill(root,
    el("header.masthead", {}, el("a.brand", { href: "#" }, "fishtally"), el("a", { href: "/" }, "All surveys")),
    el("main", { id: "main" }, el("div.page", {}, el("h1", {}, heading), children)));
}

const keyOf = ({ user, survey }) => surveyKey(user.id, survey.id);

async function draw(root) {
  const stored = (await listStoredSurveys()).sort((a, b) => b.copy.synced_at - a.copy.synced_at);
  const card = ({ copy, unsent }) => {
    const forget = async () => {
      if (!(await askToConfirm("The survey stays on the server. Opening it here again will need a network.", "Remove"))) return;
      await removeStoredSurvey(keyOf(copy));
      draw(root);
    };
    return el("section.card", {},
      el("h2", {}, surveyName(copy.survey)),
      el("p", {}, `${copy.user.name}, last synced ${timeLabel(copy.synced_at)}. `, unsent > 0 && el("span.badge.short", {}, `${entryCount(unsent)} unsent`)),
      el("div.actions", {},
        el("a.button.primary", { href: `#${copy.survey.id}/${copy.user.id}` }, `Open as ${copy.user.name}`),
        !unsent && button("Remove from this device", forget, "quiet")));
  };
  showPage(root, "Surveys on this device", stored.length
    ? el("div.board", {}, stored.map(card))
    : el("p.empty", {}, "None yet. While you have a network, open a survey and choose Field entry. From then on it works without one."));
  return stored;
}

export async function showSurveyList(root) {
  for (const { copy, unsent } of await draw(root)) {
    if (!unsent) continue;
    const localSurvey = new LocalSurvey(keyOf(copy));
    await localSurvey.load();
    new Sync(localSurvey).run().then(() => draw(root));
  }
}
