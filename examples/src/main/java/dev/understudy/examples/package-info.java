/** The launcher of the demos, each of which has a package of its own. */
@NullMarked
package dev.understudy.examples;

import org.jspecify.annotations.NullMarked;
