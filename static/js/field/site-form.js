// Starting another site, and renaming or removing one that the server does not have yet.
import { FieldError, askToConfirm, openForm } from "./dialog.js";
import { fishCount, liftNoun, surveyName } from "./labels.js";
import { findStoredSites, startSite } from "./new-site.js";
import { crewAndGear } from "./next-lift.js";
import { POSITION_FIELDS, checkPosition, fillPosition } from "./position.js";
import { newId, total } from "./rows.js";
import { SHARED_SETUP, traitsOf } from "./server-rules.js";
import { storedSurveys } from "./stored-surveys.js";

const NAME = { required: true, longest: 200, wide: true };
const SURVEY_NAME = { ...NAME, name: "name", label: "Survey" };
const IS_NEW = { name: "is_new", label: "Is it a new place?", wide: true, options: [["", "It may be stored already"], ["yes", "Yes, a new place"]] };

// A site is another section of the same stream, or another lake.
const ownNameField = (survey) => ({ ...NAME, name: "own", label: survey.section ? `Name of the site on ${survey.site}` : "Name of the lake", first: true });

const lakeFields = (survey) => (survey.section ? [] : [{ name: "county", label: "County", longest: 100 }, { name: "agency_id", label: "Agency id", longest: 60 }]);

function readNames(survey, typed) {
  const [own, name, county, agency_id] = [typed.own, typed.name, typed.county, typed.agency_id].map((text) => (text ?? "").replace(/\s+/g, " "));
  if (!survey.section) return { site: own, section: null, name, county, agency_id };
  return { site: survey.site, section: own, name, county: survey.county, agency_id: survey.agency_id };
}

function sizeFields(survey) {
  if (!survey.section) return [{ name: "area", label: "Area", number: true }, { name: "area_unit", label: "Unit", options: [["acre", "acres"], ["ha", "hectares"]] }];
  return [
    { name: "length", label: "Length", number: true, narrow: true },
    { name: "width", label: "Mean width", number: true, narrow: true },
    { name: "distance_unit", label: "Unit", options: [["ft", "feet"], ["m", "metres"]], narrow: true },
  ];
}

// A copy of last year's survey is this year's.
function suggestName({ survey, rows }) {
  const year = rows.days.at(-1)?.date.slice(0, 4);
  return year ? survey.name.replace(year, new Date().getFullYear()) : survey.name;
}

// `moving` is a stored lift that belongs to the new site, and `typed` what the crew wrote of its first lift.
export function openSiteForm(entryState, { moving, typed, suggested = {} } = {}) {
  const { localSurvey } = entryState;
  const { copy, survey, rows } = localSurvey;
  const hasPasses = traitsOf(survey).has_passes;
  const { id, ...known } = { ...moving, ...typed };
  // What was carried over from the last pass is of the last site.
  for (const name of ["latitude", "longitude", "conductivity", "place"]) if (name in suggested && known[name] === suggested[name]) delete known[name];
  const unitName = survey.section ? "distance_unit" : "area_unit";
  const unit = copy.start?.measures[unitName] ?? copy.place_unit;
  const form = openForm({
    title: "New site",
    hint: moving ? `The ${liftNoun(survey)} moves there with its ${fishCount(total(rows.catchesOf(moving)))}.` : "It gets this survey's species, marks, gear and members.",
    action: moving ? "Move" : "Start",
    values: {
      name: suggestName(localSurvey), own: known.place, [unitName]: unit,
      latitude: known.latitude, longitude: known.longitude,
    },
    fields: [ownNameField(survey), ...lakeFields(survey), ...sizeFields(survey), ...POSITION_FIELDS, SURVEY_NAME],
    async save({ own, name, county, agency_id, ...measures }) {
      const names = readNames(survey, { own, name, county, agency_id });
      const [stored, namesake] = findStoredSites(localSurvey.copy.user, names);
      if (namesake) throw new FieldError(survey.section ? "own" : "county", `Is it ${surveyName(stored.survey)}, or ${surveyName(namesake.survey)}? Give its county or agency id.`);
      const refuse = (why) => {
        throw new FieldError("own", `${surveyName(stored.survey)} ${why}`);
      };
      if (stored && (!moving || stored === localSurvey)) refuse(`is on this device already. ${stored === localSurvey ? "Give the new site another name." : "Open it with ‹, or give another name."}`);
      if (stored && SHARED_SETUP.some((part) => stored.survey[part] !== survey[part])) refuse("is set up differently. Give another name.");
      checkPosition(measures);
      const { latitude, longitude } = measures;
      const last = entryState.lift ?? [...rows.lift.values()].at(-1);
      const lift = { gear: survey.gear[0]?.name ?? "", ...crewAndGear(last), ...known, place: "", latitude, longitude };
      // A pass that moves keeps its number, unless that only followed from the last site's.
      const passes = [...rows.lift.values()].filter((other) => other.pass_number === known.pass_number && other.id !== id);
      if (hasPasses) lift.pass_number = moving && passes.length ? known.pass_number : 1 + (stored ? stored.rows.lift.size : 0);
      await startSite(entryState, { ...names, measures }, { lift, moving });
    },
  });
  // A lift that is being moved was fished earlier, and elsewhere.
  if (!moving && !form.elements.latitude.value) fillPosition(form);
}

export function openRenameForm({ localSurvey, sync }) {
  const { survey } = localSurvey;
  openForm({
    title: "Rename the site",
    values: { own: survey.section ?? survey.site, name: survey.name, county: survey.county, agency_id: survey.agency_id },
    fields: [ownNameField(survey), ...lakeFields(survey), ...(survey.section ? [] : [IS_NEW]), SURVEY_NAME],
    async save(typed) {
      const names = readNames(survey, typed);
      const other = findStoredSites(localSurvey.copy.user, names).find((stored) => stored !== localSurvey);
      if (other && !(await askToConfirm(`${surveyName(other.survey)} is on this device already. These fish would be added to it.`, "Join them"))) return false;
      if (!localSurvey.copy.start) throw new FieldError("own", "The site has just been sent. Rename it in the full survey.");
      // The server may have made the old name's survey already, and would answer the old id with it.
      await localSurvey.amendStart({ ...names, id: newId(), is_new: typed.is_new === "yes", refusal: "" });
      // The old name's refusal may still be on its way.
      sync.run({ retry: true });
    },
  });
}

export async function removeEmptySite({ localSurvey, sync }) {
  if (!(await askToConfirm(`${surveyName(localSurvey.survey)} has no fish, and will never be sent.`, "Remove"))) return;
  // With the signal back, it may have been sent while the question was on show.
  if (localSurvey.copy.start) await storedSurveys.remove(sync);
  location.hash = "";
}
