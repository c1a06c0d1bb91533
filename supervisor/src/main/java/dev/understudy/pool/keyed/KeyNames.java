package dev.understudy.pool.keyed;

import java.util.Locale;

/** Makes a key fit for a path: one short name, which cannot break a line of the log. */
final class KeyNames {
  private static final int LONGEST = 128;

  private KeyNames() {}

  /** Never throws. Two keys may have the same name. */
  static String of(Object key) {
    String text = textOf(key);
    if (text.isEmpty()) {
      return "%";
    }
    StringBuilder name = new StringBuilder();
    int at = 0;
    while (at < text.length() && at < LONGEST) {
      int character = text.codePointAt(at);
      if (isPlain(character)) {
        name.appendCodePoint(character);
      } else {
        name.append(String.format(Locale.ROOT, character < 256 ? "%%%02X" : "%%u%04X", character));
      }
      at += Character.charCount(character);
    }
    return at < text.length() ? name + "..." : name.toString();
  }

  private static String textOf(Object key) {
    try {
      return String.valueOf(key.toString());
    } catch (Throwable e) {
      // A report of the key's failure must not fail in turn.
      return key.getClass().getName();
    }
  }

  private static boolean isPlain(int character) {
    int type = Character.getType(character);
    return character != '/'
        && character != '%'
        && !Character.isSpaceChar(character)
        && type != Character.CONTROL
        && type != Character.FORMAT
        && type != Character.SURROGATE;
  }
}
