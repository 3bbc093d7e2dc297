import type { Answer, Question } from "./engine.js";
import { toError } from "./errors.js";
import { perform } from "./operations.js";

function answer(message: Answer): void {
  postMessage(message);
}

addEventListener("message", ({ data: { id, name, args } }: MessageEvent<Question>) => {
  const notify = (done: number, total: number): void => {
    answer({ id, progress: [done, total] });
  };
  perform(name, args, { notify }).then(
    (value) => {
      answer({ id, value });
    },
    (thrown: unknown) => {
      const { code, message } = toError(thrown);
      answer({ id, error: { code, message } });
    },
  );
});
