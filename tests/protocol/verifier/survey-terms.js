// "Surveys": the fields of a `survey`, as they were written.
import { readAttribute } from "./attributes.js";
import { many } from "./bytes.js";

const QUESTIONS = { 1: "number", 2: "choice", 3: "multiple" };
const RESULTS = { 1: "counts", 2: "mean", 3: "moments" };

const readTexts = (input) => input.list(() => input.text());

function readKind(input, kinds) {
  const kind = kinds[input.u8()];
  if (!kind) throw new Error("a question or a result is of an unknown kind");
  return kind;
}

function readQuestion(input) {
  const [text, optional, kind] = [input.text(), input.flag() === 1, readKind(input, QUESTIONS)];
  const common = { kind, text, optional, unit: "", edges: [], options: [], scores: [] };
  if (kind === "number") return { ...common, ...readAttribute(input), edges: readTexts(input) };
  const listed = { ...common, name: input.text(), options: readTexts(input) };
  return kind === "choice" ? { ...listed, scores: readTexts(input) } : { ...listed, mostTicks: input.u32() };
}

function readResult(input) {
  return { kind: readKind(input, RESULTS), questions: readTexts(input), by: readTexts(input) };
}

function readProtection(input) {
  const type = input.u8();
  if (type === 1) return { leastGroup: input.u32(), allowOverlap: input.flag() === 1 };
  if (type === 2) return { sigmas: many(input.u32(), input.u64) };
  throw new Error("a survey neither withholds nor adds noise");
}

export function readSurvey(input) {
  const [questions, results] = [readQuestion, readResult].map((read) => input.list(() => read(input)));
  return { questions, results, ...readProtection(input) };
}
