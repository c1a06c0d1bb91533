/** Actors with bounded mailboxes, channels, and the scheduler that runs them. */
@SuppressWarnings("module") // the modules that it exports to are built after it
module dev.understudy.core {
  requires com.google.common;
  requires org.slf4j;
  requires transitive org.jspecify;
  requires java.management;
  requires jdk.jfr;

  exports dev.understudy.actor;
  exports dev.understudy.blocking;
  exports dev.understudy.channel;
  exports dev.understudy.event;
  exports dev.understudy.topic;
  exports dev.understudy.spi to
      dev.understudy.console,
      dev.understudy.micrometer,
      dev.understudy.supervisor,
      dev.understudy.testkit;
  exports dev.understudy.runtime.time to
      dev.understudy.supervisor,
      dev.understudy.testkit;
  exports dev.understudy.runtime.waiting to
      dev.understudy.supervisor,
      dev.understudy.testkit;
  exports dev.understudy.runtime.system to
      dev.understudy.testkit;
  exports dev.understudy.runtime.api to
      dev.understudy.supervisor;
  exports dev.understudy.runtime.ask to
      dev.understudy.supervisor;
  exports dev.understudy.runtime.cell to
      dev.understudy.supervisor;
  exports dev.understudy.runtime.lanes to
      dev.understudy.supervisor;
  exports dev.understudy.runtime.log to
      dev.understudy.nats,
      dev.understudy.durable,
      dev.understudy.supervisor;
  exports dev.understudy.runtime.mailbox to
      dev.understudy.supervisor;
  exports dev.understudy.runtime.memory to
      dev.understudy.supervisor;
  exports dev.understudy.runtime.message to
      dev.understudy.supervisor;
  exports dev.understudy.runtime.naming to
      dev.understudy.supervisor;
  exports dev.understudy.runtime.report to
      dev.understudy.supervisor;
  exports dev.understudy.runtime.scheduling to
      dev.understudy.supervisor;
  exports dev.understudy.runtime.send to
      dev.understudy.supervisor;
  exports dev.understudy.runtime.supervision to
      dev.understudy.supervisor;
  exports dev.understudy.runtime.tree to
      dev.understudy.nats,
      dev.understudy.supervisor;
}
