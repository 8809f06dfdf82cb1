// The field page. The address ends in #SURVEY/USER, #SURVEY, or nothing for the list.
import { signInLink } from "./alerts.js";
import { prepareDevice } from "./device.js";
import { button, el, notice } from "./dom.js";
import { LocalSurvey } from "./local-survey.js";
import { showSurvey } from "./shell.js";
import { loadChoices, surveyKey } from "./storage.js";
import { storedSurveys } from "./stored-surveys.js";
import { showPage, showSurveyList } from "./survey-list.js";
import { SyncFailure, fetchJson } from "./sync.js";

const root = document.querySelector("#field");
const UUID = "[0-9a-f-]{36}";
let leaving;

// A survey new to this device belongs to whoever is signed in.
async function fetchSurvey(survey) {
  showPage(root, "Fetching the survey…", el("p", {}, "This needs a network once. ", el("a", { href: "#" }, "Surveys on this device")));
  const reply = await fetchJson(`/surveys/${survey}/sync/`);
  const key = surveyKey(reply.state.user.id, survey);
  if (!storedSurveys.find(key)) await new LocalSurvey(key).storeReply("", reply);
  return storedSurveys.load(key);
}

// With no reload, since a page on plain HTTP could not come back from one out of range.
async function showAddress() {
  leaving?.abort();
  const { signal } = (leaving = new AbortController());
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  try {
    await ready;
    const [, named, user] = location.hash.match(`^#(${UUID})(?:/(${UUID}))?$`) ?? [];
    if (!named) return signal.aborted || showSurveyList(root, signal);
    const survey = loadChoices(surveyKey(user, named)).movedTo ?? named;
    const sync = storedSurveys.find(surveyKey(user, survey)) ?? (await fetchSurvey(survey));
    if (!signal.aborted) showSurvey(root, sync, signal);
  } catch (error) {
    if (!signal.aborted) showFailure(error);
  }
}

function showFailure(error) {
  const reasons = { offline: "This survey is not on the device yet, and the server cannot be reached.", signed_out: "Sign in to bring this survey to the device." };
  const text = error instanceof SyncFailure ? reasons[error.code] ?? error.message : `Nothing can be entered, because this browser's storage failed: ${error.message}`;
  showPage(root, "The survey did not open", notice("error", text), el("div.actions", {},
    error.code === "signed_out" && signInLink(),
    button("Try again", () => location.reload()),
    el("a.button", { href: "#" }, "Surveys on this device")));
  if (!(error instanceof SyncFailure)) throw error;
}

prepareDevice();
const ready = storedSurveys.prepare();
addEventListener("hashchange", showAddress);
showAddress();
