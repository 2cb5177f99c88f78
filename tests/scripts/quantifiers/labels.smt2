; Only the labels on the path that fails are listed.
(declare-const x Int)
(assert (= x 0))
(assert (not (and
  (=> (! (> x 0) :lblpos then) (! (> x 5) :lblneg big))
  (=> (! (<= x 0) :lblpos else) (and (! (< x 1) :lblneg small) (! (< x 0) :lblneg |not negative|))))))
(check-sat)
;> sat
(labels)
;> (labels else |not negative|)
