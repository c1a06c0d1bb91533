/** Runs the Lincheck and jcstress suites, which lie in the packages of the classes they check. */
@NullMarked
package dev.understudy.proof;

import org.jspecify.annotations.NullMarked;
