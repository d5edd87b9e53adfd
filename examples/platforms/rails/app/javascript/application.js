// @ts-check
import "@hotwired/turbo-rails";
import { greet } from "lib/greet";

document.title = greet("Rails");
