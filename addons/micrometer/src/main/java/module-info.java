/** Metrics and trace context through Micrometer. */
@SuppressWarnings({"requires-automatic", "requires-transitive-automatic"}) // Micrometer's jars
module dev.understudy.micrometer {
  requires transitive dev.understudy.core;
  requires transitive micrometer.core;
  requires transitive micrometer.observation;
  requires transitive context.propagation;
  requires com.google.common;

  exports dev.understudy.micrometer;
}
