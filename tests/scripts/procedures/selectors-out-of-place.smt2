; Only a value's own fields, each in its place, make an equation a tester.
(declare-datatype Shape ((dot) (rect (wide Int) (high Int)) (oval (major Int) (minor Int))))
(declare-const s Shape)
(simplify (= s (rect (wide s) (high s))))
;> ((_ is rect) s)
(simplify (= s (rect (high s) (wide s))))
;> (= s (rect (high s) (wide s)))
(simplify (= s (rect (major s) (minor s))))
;> (= s (rect (major s) (minor s)))
