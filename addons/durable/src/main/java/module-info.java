/** Actors whose mail, state and timers live in PostgreSQL or in a file. */
@SuppressWarnings("requires-automatic") // pgjdbc names its module in its manifest only
module dev.understudy.durable {
  requires transitive dev.understudy.supervisor;
  requires transitive java.sql;
  requires com.google.common;
  requires com.zaxxer.hikari;
  requires java.naming;
  requires org.slf4j;
  requires tools.jackson.databind;
  requires static org.postgresql.jdbc;

  exports dev.understudy.durable;
}
