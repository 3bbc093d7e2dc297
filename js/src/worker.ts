import { type Message, Pending, settle } from "./messages.js";
import { type Operations, type Outside, perform } from "./operations.js";

const pending = new Pending();

addEventListener("message", ({ data }: MessageEvent<Message>) => {
  if (!("name" in data)) {
    pending.settle(data);
    return;
  }
  const outside: Outside = (name, ...args) => {
    const [id, answer] = pending.add();
    postMessage({ id, name, args, within: data.id } satisfies Message);
    return answer;
  };
  void settle(data.id, perform(data.name as keyof Operations, data.args, outside)).then((answer) => {
    postMessage(answer);
  });
});
