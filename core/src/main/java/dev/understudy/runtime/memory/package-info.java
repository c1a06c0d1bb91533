/** Where fields lie in memory. */
@NullMarked
package dev.understudy.runtime.memory;

import org.jspecify.annotations.NullMarked;
