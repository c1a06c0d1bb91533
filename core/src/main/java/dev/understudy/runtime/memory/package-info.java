/** The hardware: where fields lie in memory, and how many processors there are. */
@NullMarked
package dev.understudy.runtime.memory;

import org.jspecify.annotations.NullMarked;
