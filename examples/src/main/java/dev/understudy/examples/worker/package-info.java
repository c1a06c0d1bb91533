/** A supervisor tree whose workers crash. */
@NullMarked
package dev.understudy.examples.worker;

import org.jspecify.annotations.NullMarked;
