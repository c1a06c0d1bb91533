/** The rule for names. */
@NullMarked
package dev.understudy.runtime.naming;

import org.jspecify.annotations.NullMarked;
