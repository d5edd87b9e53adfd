import { sleep } from "k6";
import http from "k6/http";

export const options = { vus: 2, duration: "10s" };

export default function (): void {
  console.log(http.get(`${__ENV.SITE}/?user=${__VU}`).status);
  sleep(1);
}
