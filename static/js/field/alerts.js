// What must be seen from every screen.
import { openCatchForm } from "./catch-form.js";
import { OFFLINE_TEXT, device } from "./device.js";
import { button, el, notice, redrawOnChange } from "./dom.js";
import { failureText } from "./outbox.js";

export const signInLink = () =>
  el("a.button", { href: `/sign-in/?next=${encodeURIComponent(location.pathname + location.hash)}` }, "Sign in");

const bar = (kind, text, ...actions) => el(`div.notice.bar.${kind}`, {}, el("span", {}, text), actions);

export function alerts(entryState) {
  const { localSurvey, sync } = entryState;
  // Above the page for lasting states; over it for what comes mid-entry and must not move the buttons.
  const [banners, overlay] = [el("div"), el("div.sudden", { role: "alert" })];
  const dismiss = (list, count) => {
    list.splice(0, count);
    entryState.changed();
  };
  const drawBanners = redrawOnChange(banners, (code, cannotWorkOffline, locked) => [
    code && bar("warning", [failureText(sync), code === "signed_out" && " Entries are kept on this device."],
      ["signed_out", "wrong_user", "not_member"].includes(code) && signInLink(),
      code === "wrong_user" && !localSurvey.copy.start && el("a.button", { href: `#${localSurvey.survey.id}` }, "Switch to them")),
    cannotWorkOffline && bar("warning", OFFLINE_TEXT[device.offline], button("OK", () => entryState.choose({ knowsLack: true }))),
    locked && notice("warning", "This survey is approved. New entries are held for the biologist."),
  ]);
  const drawOverlay = redrawOnChange(overlay, (unsaved, implausible, others) => [
    unsaved.length > 0 && el("div.notice.error.loud", {},
      el("b", {}, `NOT SAVED. ${unsaved.at(-1).why}`),
      el("p", {}, "Write these on paper, then free some space:"),
      el("ul", { tabindex: 0 }, unsaved.map(({ what }) => el("li", {}, what))),
      button("I have written them down", () => dismiss(entryState.unsaved, unsaved.length))),
    implausible && bar("warning", `△ ${implausible.text}${others ? ` (${others} more to check)` : ""}`,
      button("Keep", () => dismiss(entryState.implausibleFish, 1)),
      button("Correct", () => {
        dismiss(entryState.implausibleFish, 1);
        openCatchForm(entryState, localSurvey.rows.catch.get(implausible.row.id));
      })),
  ]);
  const update = el("div");
  const drawUpdate = redrawOnChange(update, (ready) => ready && bar("success", "A new version is ready. Unsent entries carry over.", button("Reload", () => location.reload())));
  return {
    node: el("div.alerts", {}, banners, update, overlay),
    refresh() {
      const code = sync.failure && sync.failure.code !== "offline" && (sync.failure.code || "storage");
      entryState.implausibleFish = entryState.implausibleFish.filter(({ row }) => localSurvey.rows.catch.has(row.id));
      drawBanners(code, ["insecure", "unsupported"].includes(device.offline) && !entryState.choices.knowsLack, localSurvey.survey.locked);
      drawUpdate(device.updated && ["days", "sync"].includes(entryState.choices.screen));
      drawOverlay(entryState.unsaved, entryState.implausibleFish[0], entryState.implausibleFish.length - 1);
    },
  };
}
