export const state = { loads: 0 };
