const plugin = (name, version) => `      <plugin>
        <artifactId>maven-${name}-plugin</artifactId>
        <version>${version}</version>
      </plugin>`;

/** The files that every Java case starts with. Plugins are pinned because Maven 3.8's defaults do not run JUnit 5. */
export const mavenProject = (name) => ({
  '.gitignore': 'target/\n',
  'pom.xml': `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>example</groupId>
  <artifactId>${name}</artifactId>
  <version>1.0.0</version>
  <properties>
    <maven.compiler.release>17</maven.compiler.release>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
  </properties>
  <dependencies>
    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter</artifactId>
      <version>5.10.2</version>
      <scope>test</scope>
    </dependency>
  </dependencies>
  <build>
    <plugins>
${plugin('resources', '3.3.1')}
${plugin('compiler', '3.13.0')}
${plugin('surefire', '3.2.5')}
    </plugins>
  </build>
</project>
`,
});
