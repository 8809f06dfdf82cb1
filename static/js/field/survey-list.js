// The surveys on this device.
import { safariWarning } from "./device.js";
import { askToConfirm } from "./dialog.js";
import { button, el, fill, redrawOnChange } from "./dom.js";
import { entryCount, formatCount, surveyName, syncedLabel } from "./labels.js";
import { countProblems } from "./problems.js";
import { HELP_URL } from "./server-rules.js";
import { storedSurveys } from "./stored-surveys.js";

export function showPage(root, heading, ...children) {
  fill(root,
    el("header.masthead", {}, el("a.brand", { href: "#" }, "fishtally"), el("nav", { "aria-label": "Site" }, el("a", { href: "/" }, "All surveys"), el("a", { href: HELP_URL }, "Help"))),
    el("main", { id: "main" }, el("div.page", {}, el("h1", {}, heading), children)));
}

export function summarise({ localSurvey }) {
  const { key, address, copy, survey, unsent } = localSurvey;
  return { key, address, unsent, name: surveyName(survey), user: copy.user.name, synced: syncedLabel(copy), problems: countProblems(localSurvey) };
}

export const stateBadges = ({ unsent, problems }) => [
  unsent > 0 && el("span.badge.short", {}, `${entryCount(unsent)} unsent`), " ",
  problems > 0 && el("span.badge.short", {}, `△ ${formatCount(problems)} to check`),
];

function surveyCard(summary) {
  const forget = async () => {
    const question = "The survey stays on the server. Opening it here again will need a network.";
    if (await askToConfirm(question, "Remove")) await storedSurveys.remove(storedSurveys.find(summary.key));
  };
  return el("section.card", {},
    el("h2", {}, summary.name),
    el("p", {}, `${summary.user}, ${summary.synced}. `, stateBadges(summary)),
    el("div.actions", {},
      el("a.button.primary", { href: summary.address }, `Open as ${summary.user}`),
      !summary.unsent && button("Remove from this device", forget, "quiet")));
}

export function showSurveyList(root, signal) {
  const node = el("div");
  const draw = redrawOnChange(node, (summaries) => [
    storedSurveys.unsent > 0 && safariWarning(),
    summaries.length
      ? el("div.board", {}, summaries.map(surveyCard))
      : el("p.empty", {}, "None yet. While you have a network, open a survey and choose Field entry. From then on it works without one."),
  ]);
  // Ordered once, so that a sync does not move a card from under a finger.
  const order = [...storedSurveys.syncs].sort((a, b) => b.localSurvey.copy.synced_at - a.localSurvey.copy.synced_at);
  const refresh = () => draw([...storedSurveys.syncs].sort((a, b) => order.indexOf(a) - order.indexOf(b)).map(summarise));
  document.title = "Field entry · fishtally";
  storedSurveys.addEventListener("change", refresh, { signal });
  showPage(root, "Surveys on this device", node);
  refresh();
}
