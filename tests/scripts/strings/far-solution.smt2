; The shortest solution doubles from variable to variable.
(set-option :rlimit 2000000)
(declare-const p String)
(declare-const q String)
(declare-const r String)
(declare-const s String)
(assert (= (str.++ p "0" p "1" q "1" r "1" s) (str.++ "0" p q q q "1" r r r "1" s s s "1000")))
(check-sat)
;> sat
