import { json } from "@shared/json.ts";

Deno.serve(async (request) => {
  const { name } = await request.json();
  EdgeRuntime.waitUntil(Promise.resolve(console.log(`Greeted ${name}`)));
  return json({ message: `Hello, ${name}` });
});
