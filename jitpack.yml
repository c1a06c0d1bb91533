jdk:
  - openjdk17
install:
  - ./mvnw -Dquick -Dlibraries install
