// The field page. The address ends in #SURVEY/USER, #SURVEY, or nothing for the list.
import { signInLink } from "./alerts.js";
import { prepareDevice } from "./device.js";
import { button, el, notice } from "./dom.js";
import { LocalSurvey } from "./local-survey.js";
import { showSurvey } from "./shell.js";
import { surveyKey } from "./storage.js";
import { showPage, showSurveyList } from "./survey-list.js";
import { SyncFailure, fetchJson } from "./sync.js";

const root = document.querySelector("#field");
const UUID = "[0-9a-f-]{36}";

async function loadLocalSurvey(user, survey) {
  const localSurvey = new LocalSurvey(surveyKey(user, survey));
  await localSurvey.load();
  return localSurvey;
}

// A survey new to this device belongs to whoever is signed in.
async function fetchSurvey(survey) {
  showPage(root, "Fetching the survey…", el("p", {}, "This needs a network once. ", el("a", { href: "#" }, "Surveys on this device")));
  const reply = await fetchJson(`/surveys/${survey}/sync/`);
  const localSurvey = await loadLocalSurvey(reply.state.user.id, survey);
  if (!localSurvey.copy) await localSurvey.storeReply("", reply);
  history.replaceState(null, "", `#${survey}/${reply.state.user.id}`);
  return localSurvey;
}

async function start() {
  const [, survey, user] = location.hash.match(`^#(${UUID})(?:/(${UUID}))?$`) ?? [];
  if (!survey) return showSurveyList(root);
  const localSurvey = user && (await loadLocalSurvey(user, survey));
  showSurvey(root, localSurvey?.copy ? localSurvey : await fetchSurvey(survey));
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

addEventListener("hashchange", () => location.reload());
prepareDevice();
start().catch(showFailure);
