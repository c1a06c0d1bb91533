/** Supervisor trees, pools of actors, and parallel map. */
module dev.understudy.supervisor {
  requires transitive dev.understudy.core;
  requires transitive com.google.common;
  requires org.slf4j;

  exports dev.understudy.pool;
  exports dev.understudy.supervisor;
}
