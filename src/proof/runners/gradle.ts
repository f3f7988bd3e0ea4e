import { readJunitBelow } from './formats/junit';
import { JVM, type Runner } from './runner';

const SCRIPTS = ['settings.gradle', 'settings.gradle.kts', 'build.gradle', 'build.gradle.kts'];

export const gradle: Runner = {
  suite: {
    manifests: /\/(?:settings|build)\.gradle(?:\.kts)?$/,
    sources: JVM,
    detect({ has }) {
      // Without cleanTest, tests that are up to date write no report.
      const command = `${has('gradlew') ? './gradlew' : 'gradle'} cleanTest test --continue`;
      return SCRIPTS.some(has) ? { command, includesNested: true } : undefined;
    },
  },
  instrument: ({ words: [program = ''] }) => (/^gradlew?(?:\.bat)?$/.test(program) ? {} : undefined),
  read({ lines, root, startedAt, wasCalled }) {
    if (!wasCalled) return [];
    const results = readJunitBelow(root, /\/test-results\//, startedAt);
    for (const line of lines()) {
      const name = /^Execution failed for task '(\S*:compile\w+)'/.exec(line)?.[1];
      if (name) results.push({ name, state: 'unbuilt' });
    }
    return results;
  },
};
