import { readFileSync } from "node:fs";
import { BaseSequencer } from "vitest/node";

const signsOfSlowness = [/describeDashboard|support\/cluster/, /ownServer|runCommand/, /startServer/];

/** Files that start browsers and servers go first, so that the run does not end with one of them alone. */
export class SlowestFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => {
      const source = readFileSync(moduleId, "utf8");
      return signsOfSlowness.concat(/./).findIndex((sign) => sign.test(source));
    };
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}
