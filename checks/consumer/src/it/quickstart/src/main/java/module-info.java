/** A user's module, which names one dependency. */
module example {
  requires dev.understudy.supervisor;
}
