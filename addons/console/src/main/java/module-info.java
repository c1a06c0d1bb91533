/** A live, read-only web page of an actor system. */
module dev.understudy.console {
  requires transitive dev.understudy.core;
  requires com.google.common;
  requires com.google.gson;
  requires jdk.httpserver;
  requires org.slf4j;

  exports dev.understudy.console;
}
