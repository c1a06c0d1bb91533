/** Virtual time, probes and a JUnit Jupiter extension for testing actors. */
module dev.understudy.testkit {
  requires transitive dev.understudy.supervisor;
  requires static transitive org.junit.jupiter.api;

  exports dev.understudy.testkit;

  opens dev.understudy.testkit to
      org.junit.platform.commons;
}
