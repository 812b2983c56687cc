import createClient from "openapi-fetch";
import type { paths } from "./api.js";

const baseUrl = process.argv[2] ?? "http://127.0.0.1:7000/tasks";
const name = `user-${Date.now()}`;
const password = "correct-horse";

const anonymous = createClient<paths>({ baseUrl });
await anonymous.POST("/v1.0/signup", { body: { name, password } });
const login = await anonymous.POST("/oauth/token", { body: { grant_type: "password", username: name, password } });
if (login.error) throw new Error(login.error.error_description);
const api = createClient<paths>({ baseUrl, headers: { Authorization: `Bearer ${login.data.access_token}` } });

const created = await api.POST("/v1.0/team", { body: { name: "Garden" } });
if (created.error) throw new Error(created.error.message);
const team: number = created.data.team.id;

const added = await api.POST("/v1.0/task", { body: { team, title: "Dig", due: "2031-03-04", tags: ["outside"] } });
if (added.error) throw new Error(added.error.message);
const path = { id: added.data.task.id };

await api.PATCH("/v1.0/task/{id}", { params: { path }, body: { status: "doing", due: null } });

const list = await api.GET("/v1.0/task", { params: { query: { team, sort: "-due,title", limit: 10 } } });
if (list.error) throw new Error(list.error.message);
for (const task of list.data.tasks) {
  const status: "open" | "doing" | "done" = task.status;
  console.log(task.title.toUpperCase(), status, task.due ?? "no date", task.tags.map((tag) => tag.trim()).join());
}
console.log(list.data.total.toFixed(), "in all");

const again = await api.POST("/v1.0/task", { body: { team, title: "Dig" } });
console.log(again.error?.status, again.error?.code);

// The compiler finds these mistakes, so the function never has to run.
export function mistakes(task: NonNullable<typeof list.data>["tasks"][number]) {
  // @ts-expect-error A task needs a title.
  void api.POST("/v1.0/task", { body: { team } });
  // @ts-expect-error There is no such status.
  void api.PATCH("/v1.0/task/{id}", { params: { path }, body: { status: "later" } });
  // @ts-expect-error A due date may be null.
  void task.due.length;
}
