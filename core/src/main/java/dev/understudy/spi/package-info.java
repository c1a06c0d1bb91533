/**
 * What core offers to the supervisor and test kit modules, and to nobody else. Types of the actor
 * package appear as {@code Object}, so that the dependency points one way.
 */
@NullMarked
package dev.understudy.spi;

import org.jspecify.annotations.NullMarked;
