/** Assembling a system, and ending it. */
@NullMarked
package dev.understudy.runtime.system;

import org.jspecify.annotations.NullMarked;
