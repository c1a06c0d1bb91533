<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <!-- No parent, so that importing this pins Understudy's versions and no others. -->
  <groupId>dev.understudy</groupId>
  <artifactId>understudy-bom</artifactId>
  <version>0.2.0</version>
  <packaging>pom</packaging>

  <name>Understudy BOM</name>
  <description>One version for all of Understudy's libraries.</description>
  <inceptionYear>2026</inceptionYear>

  <licenses>
    <license>
      <name>Apache-2.0</name>
      <url>https://www.apache.org/licenses/LICENSE-2.0.txt</url>
      <distribution>repo</distribution>
    </license>
  </licenses>

  <developers>
    <developer>
      <id>understudy</id>
      <name>The Understudy maintainers</name>
    </developer>
  </developers>

  <properties>
    <project.build.outputTimestamp>2026-12-21T00:00:00Z</project.build.outputTimestamp>
  </properties>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>dev.understudy</groupId>
        <artifactId>understudy-core</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.understudy</groupId>
        <artifactId>understudy-supervisor</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.understudy</groupId>
        <artifactId>understudy-testkit</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.understudy</groupId>
        <artifactId>understudy-micrometer</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.understudy</groupId>
        <artifactId>understudy-console</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.understudy</groupId>
        <artifactId>understudy-spring-boot</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.understudy</groupId>
        <artifactId>understudy-nats</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.understudy</groupId>
        <artifactId>understudy-durable</artifactId>
        <version>${project.version}</version>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <build>
    <pluginManagement>
      <plugins>
        <!-- Maven resolves "spotless:apply" in the first module of the build, which is this one. -->
        <plugin>
          <groupId>com.diffplug.spotless</groupId>
          <artifactId>spotless-maven-plugin</artifactId>
          <version>3.11.0</version>
        </plugin>
      </plugins>
    </pluginManagement>
  </build>

  <profiles>
    <!-- Signs the artifacts and stages them for Maven Central; see docs/contributing.md. -->
    <profile>
      <id>release</id>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-enforcer-plugin</artifactId>
            <version>3.6.3</version>
            <executions>
              <execution>
                <goals>
                  <goal>enforce</goal>
                </goals>
                <configuration>
                  <rules>
                    <requireProperty>
                      <property>libraries</property>
                      <message>Only the libraries are published: add -Dlibraries.</message>
                    </requireProperty>
                    <requireProperty>
                      <property>project.url</property>
                      <message>Maven Central requires the project's address: add a url to pom.xml and addons/bom/pom.xml.</message>
                    </requireProperty>
                    <requireProperty>
                      <property>project.scm.connection</property>
                      <message>Maven Central requires the repository's address: add an scm section to pom.xml and addons/bom/pom.xml.</message>
                    </requireProperty>
                  </rules>
                </configuration>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <artifactId>maven-gpg-plugin</artifactId>
            <version>3.2.8</version>
            <executions>
              <execution>
                <goals>
                  <goal>sign</goal>
                </goals>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <groupId>org.sonatype.central</groupId>
            <artifactId>central-publishing-maven-plugin</artifactId>
            <version>0.12.0</version>
            <extensions>true</extensions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
