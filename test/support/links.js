/** Why a test that makes symbolic links is skipped, or false. Wine 10 cannot make them. */
export const WITHOUT_LINKS =
  process.env.WINEPREFIX !== undefined && process.platform === "win32" && "Wine has no links";
