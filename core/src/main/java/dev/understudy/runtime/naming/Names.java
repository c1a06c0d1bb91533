package dev.understudy.runtime.naming;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

/** The rule for the names of actors, supervisors and systems. */
public final class Names {
  private Names() {}

  /** Returns the name, or throws if it is malformed. */
  public static String check(String name) {
    checkNotNull(name, "a name must not be null");
    checkArgument(
        !name.isEmpty() && name.charAt(0) != '$' && name.codePoints().noneMatch(Names::isBarred),
        "a name must not be empty, begin with '$', or hold '/', white space or a control"
            + " character, got \"%s\"",
        name);
    return name;
  }

  private static boolean isBarred(int character) {
    return character == '/'
        || Character.isSpaceChar(character)
        || Character.isISOControl(character)
        || character == 0xFEFF;
  }
}
