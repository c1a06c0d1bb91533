package dev.understudy.runtime.memory;

/**
 * Keeps a subclass's fields off the cache line of whatever lies before the object, which the
 * collector chooses anew each time it moves it. For fields that are written with every message.
 *
 * <p>The other side needs unused longs after those fields. The JVM puts a class's references last,
 * so to guard one of those the longs go into a further subclass.
 */
@SuppressWarnings({"UnusedVariable", "MultiVariableDeclaration"})
public abstract class Padded {
  private int gap; // or the JVM would put a subclass's field here
  private long pad1, pad2, pad3, pad4, pad5, pad6, pad7;

  /** For subclasses. */
  protected Padded() {}
}
