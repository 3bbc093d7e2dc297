// "Surveys": the fields of a `survey`, as they were written.
import { readAttribute } from "./attributes.js";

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

export function readSurvey(input) {
  const [questions, results] = [readQuestion, readResult].map((read) => input.list(() => read(input)));
  if (input.u8() !== 1) throw new Error("the byte after a survey's results is not 1");
  return { questions, results, leastGroup: input.u32(), allowOverlap: input.flag() === 1 };
}
