<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.understudy</groupId>
    <artifactId>understudy-parent</artifactId>
    <version>0.2.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>understudy-consumer</artifactId>
  <name>Understudy from outside</name>
  <description>Checks the libraries as a user gets them, and the directions of their packages.</description>

  <properties>
    <maven.deploy.skip>true</maven.deploy.skip>
    <maven.install.skip>true</maven.install.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.understudy</groupId>
      <artifactId>understudy-bom</artifactId>
      <version>${project.version}</version>
      <type>pom</type>
    </dependency>
    <dependency>
      <groupId>dev.understudy</groupId>
      <artifactId>understudy-supervisor</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.understudy</groupId>
      <artifactId>understudy-testkit</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.understudy</groupId>
      <artifactId>understudy-micrometer</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.understudy</groupId>
      <artifactId>understudy-console</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.understudy</groupId>
      <artifactId>understudy-spring-boot</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.understudy</groupId>
      <artifactId>understudy-nats</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.understudy</groupId>
      <artifactId>understudy-durable</artifactId>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <version>1.5.1</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <!-- Installs the libraries in an empty repository, and builds and runs src/it against it. -->
      <plugin>
        <artifactId>maven-invoker-plugin</artifactId>
        <version>3.10.1</version>
        <configuration>
          <cloneProjectsTo>${project.build.directory}/it</cloneProjectsTo>
          <localRepositoryPath>${project.build.directory}/repository</localRepositoryPath>
          <settingsFile>src/it/settings.xml</settingsFile>
          <mergeUserSettings>true</mergeUserSettings>
          <skipInstallation>${skipTests}</skipInstallation>
          <skipInvocation>${skipTests}</skipInvocation>
          <postBuildHookScript>verify</postBuildHookScript>
          <streamLogsOnFailures>true</streamLogsOnFailures>
          <goals>
            <goal>test</goal>
          </goals>
        </configuration>
        <executions>
          <execution>
            <goals>
              <goal>install</goal>
              <goal>run</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
