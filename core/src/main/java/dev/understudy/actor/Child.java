package dev.understudy.actor;

import dev.understudy.spi.Member;
import org.jspecify.annotations.Nullable;

/** A node that has a parent to command it. */
abstract class Child extends Node implements Member {
  Child(Node parent, @Nullable String name) {
    super(parent.engine, parent, name);
  }
}
