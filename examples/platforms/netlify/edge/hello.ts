import type { Config, Context } from "@netlify/edge-functions";

export default (_request: Request, context: Context) =>
  new Response(`${Netlify.env.get("GREETING") ?? "Hello"}, ${context.geo.city}`);

export const config: Config = { path: "/hello" };
