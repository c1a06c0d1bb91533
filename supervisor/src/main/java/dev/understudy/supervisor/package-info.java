/** Supervisor trees: restart actors by policy, and stop them in order. */
@NullMarked
package dev.understudy.supervisor;

import org.jspecify.annotations.NullMarked;
