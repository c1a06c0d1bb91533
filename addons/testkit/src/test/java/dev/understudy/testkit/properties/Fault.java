package dev.understudy.testkit.properties;

import java.util.List;

/** The exceptions that generated actors throw: three kinds, for policies to tell apart. */
class Fault extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** By kind. The last has no directive of its own, and so takes that of its superclass. */
  static final List<Class<? extends Fault>> KINDS = List.of(Fault.class, Odd.class, Odder.class);

  private Fault() {
    super(null, null, true, false);
  }

  static Fault of(int kind) {
    return kind == 0 ? new Fault() : kind == 1 ? new Odd() : new Odder();
  }

  static class Odd extends Fault {
    private static final long serialVersionUID = 1;
  }

  static final class Odder extends Odd {
    private static final long serialVersionUID = 1;
  }
}
