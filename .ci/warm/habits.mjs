#!/usr/bin/env node
// habits.cjs as an ES module and a bin script, with a module of state that it loads late.

import { main } from "./habits.cjs";

const { state } = await import("./habits-state.mjs");
main(++state.loads);
