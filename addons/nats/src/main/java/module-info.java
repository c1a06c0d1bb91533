/** Durable worker pools across JVMs, on NATS JetStream. */
@SuppressWarnings("requires-automatic") // jnats names its module in its manifest only
module dev.understudy.nats {
  requires transitive dev.understudy.supervisor;
  requires com.google.common;
  requires io.nats.jnats;
  requires org.slf4j;
  requires tools.jackson.databind;

  exports dev.understudy.nats;
  // jnats makes its socket from a class name.
  exports dev.understudy.nats.connection to
      io.nats.jnats;
}
