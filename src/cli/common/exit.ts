export const EXIT = {
  success: 0,
  /** Problems in the user's files. */
  input: 1,
  /** Wrong usage, or a failure of the machine. */
  environment: 2,
  /** `diff --exit-code` found a difference. */
  difference: 3,
};
